"""Reading the standings: leaderboards, the map, and where one entry stands."""
