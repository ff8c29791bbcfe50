# Read by "make shell" before the first prompt.
from sage_ad import *

# IPython's pager needs curses, which the passagemath wheels can break; print help plainly.
from IPython.core import page
get_ipython().set_hook("show_in_pager", page.as_hook(page.display_page), int(10))
del page

print("sage_ad is loaded. Try: code_table()")
