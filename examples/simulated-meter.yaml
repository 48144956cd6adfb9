# A multimeter for pyvisa-sim that reads 12 µV/V high at 10 V.
spec: "1.1"
devices:
  meter:
    eom:
      GPIB INSTR: {q: "\n", r: "\n"}
    dialogues:
      - {q: "*IDN?", r: "Sample Maker,DMM-6,SIM-1,1.0"}
      - {q: "CONF:VOLT:DC 10"}
      - {q: "SAMP:COUN 4"}
      - {q: "READ?", r: "+1.00001200E+01,+1.00001300E+01,+1.00001100E+01,+1.00001200E+01"}
resources:
  GPIB0::22::INSTR: {device: meter}
