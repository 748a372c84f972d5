from shocknet.cli.main import main

main()
