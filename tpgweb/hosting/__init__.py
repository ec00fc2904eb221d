"""Running a site: start-up, health, backup and the commands of its operator."""
