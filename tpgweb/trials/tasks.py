from tpgweb.jobs.runner import handles
from tpgweb.trials import scoring, service

handles(service.PREPARING)(scoring.prepare)
handles(service.SCORING)(scoring.score)
