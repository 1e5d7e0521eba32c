"""The parts that format modules are built from."""
