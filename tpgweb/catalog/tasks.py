from tpgweb.catalog import generations
from tpgweb.jobs.runner import handles

handles(generations.KIND)(generations.make)
