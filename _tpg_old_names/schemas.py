"""The schemas of the API that repeated a row's type. Each is now made from that type."""

from leaderboard import _comparison, _rows
from leaderboard.ranking import Scores
from tpgweb.advice import service as advice
from tpgweb.boards import placings, rows
from tpgweb.catalog import describing
from tpgweb.entries import checking
from tpgweb.records import service as records
from tpgweb.trials import board as trials
from tpgweb.web._schemas import schema_of
from tpgweb.web.errors import ProblemRow

ProblemOut, LabelOut, CurveOut = map(schema_of, (ProblemRow, _rows.Label, _rows.Curve))
ScoreOut, RowOut, UnrankedOut, BoardOut = map(schema_of, (Scores, _rows.Row, rows.Unranked, rows.Leaderboard))
Scoped, PlacingOut = map(schema_of, (rows._InSet, rows._ShownPlacing))
DuelOut, LeadOut = map(schema_of, (_rows.DuelRow, _rows.LeadTest))
AgainstFieldOut, CellOut, RanksOut, MapOut = map(
    schema_of, (rows.AgainstField, rows.Cell, rows.Ranks, rows.Map)
)
ComparedOut, ComparedClassOut = map(schema_of, (_comparison.ComparedRow, _comparison.ComparedClass))
RatiosOut, ComparisonOut = map(schema_of, (_comparison.Ratios, _comparison.Comparison))
EntryFrontOut, OverlayOut = map(schema_of, (_comparison.EntryFront, _comparison.Overlay))
PointOut, FrontOut, SolutionOut = map(schema_of, (records.Point, records.Front, records._Solution))
PlacedTaskOut, StationOut = map(schema_of, (records.PlacedTask, records.Station))
EvidenceOut, AdviceOut = map(schema_of, (advice.Evidence, advice.Advice))
InstanceScoreOut, CheckOut = map(schema_of, (placings.InstanceScores, checking.Checked))
TrialRowOut, TrialsBoardOut = map(schema_of, (trials.TrialRow, trials.TrialsBoard))
InstanceOut, StructureOut = map(schema_of, (describing._Measures, describing.Summary))
DescriptionOut = schema_of(describing.Description)
