from tpgweb.entries import _upload
from tpgweb.jobs.runner import handles
from tpgweb.submissions import accepting

handles(accepting.KIND)(_upload.score)
