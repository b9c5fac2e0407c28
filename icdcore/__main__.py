from icdcore.cli import main

raise SystemExit(main())
