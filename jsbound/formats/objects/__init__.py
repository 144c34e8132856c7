"""Problems that were stated in another library, which jsbound neither needs nor imports.

`_libraries.py` knows an object by its class, and `_fields.py` accounts for each of its fields.
job-shop-lib's instance is read as its JSON is. PyJobShop's problem becomes plain records in
`_problem.py`, and the canonical table in `_pyjobshop.py`.
"""

from jsbound.formats.objects._fields import library_class
from jsbound.formats.objects._libraries import instance_of_object
