from symadj._cli.main import main

main()
