from qndash.cli import cli

cli(prog_name="qndash")
