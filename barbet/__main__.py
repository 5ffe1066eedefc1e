"""`python -m barbet`."""

from barbet._cli.main import main

main()
