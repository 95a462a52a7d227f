from limbseek.cli import script

script()
