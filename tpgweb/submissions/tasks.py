from tpgweb.jobs.runner import handles
from tpgweb.submissions import uploads

handles(uploads.KIND)(uploads.score)
