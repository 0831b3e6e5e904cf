from symadj.cli.main import main

main()
