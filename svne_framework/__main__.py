"""`python -m svne_framework` is `svne`."""

from .cli import main

main(prog_name="svne")
