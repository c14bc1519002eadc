"""The `treelogic` command: one module per subcommand."""
