from kingpost.cli.main import main

raise SystemExit(main())
