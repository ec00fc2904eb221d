import os
import sys

from django.core.wsgi import get_wsgi_application
from django.urls import reverse

from tpgweb.web.chunked import with_lengths

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "tpgweb.settings")
application = with_lengths(get_wsgi_application())
# A page gives up Python's lock at every query. Beside a long request, it should soon get the lock back.
sys.setswitchinterval(0.0005)
# Imports every view now, so that the first visitor does not wait for it.
reverse("home")
