from sebsf.cli import main

main()
