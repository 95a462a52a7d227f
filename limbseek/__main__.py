from limbseek.cli import main

main()
