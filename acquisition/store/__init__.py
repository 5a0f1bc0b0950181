"""What the program keeps on disk: trials, studies and corrections, all written safely."""
