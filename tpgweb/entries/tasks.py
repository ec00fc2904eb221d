from tpgweb.entries import scoring
from tpgweb.jobs.runner import handles
from tpgweb.submissions import accepting

handles(accepting.KIND)(scoring.score)
