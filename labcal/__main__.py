from labcal.cli import main

main()
