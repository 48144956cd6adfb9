#!/usr/bin/env python3
from labcal.cli import main

if __name__ == "__main__":
    main()
