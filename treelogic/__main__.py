"""`python -m treelogic` is the `treelogic` command."""

from treelogic.cli.main import main

raise SystemExit(main())
