"""`python -m farhelm_cli` is the `farhelm` command."""

from farhelm_cli.main import main

main()
