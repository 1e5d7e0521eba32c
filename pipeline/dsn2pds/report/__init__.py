"""What a build tells its user and its reviewers: report.json, index.html and the summary."""
