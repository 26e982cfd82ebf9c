from tailloss.cli.main import main

main()
