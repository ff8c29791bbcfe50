# Read by "make shell" before the first prompt.
from sage_ad import *
print("sage_ad is loaded. Try: code_table()")
