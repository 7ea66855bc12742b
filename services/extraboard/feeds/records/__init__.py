"""Makes deliveries out of files, batches and corrections, and shows what they would change."""
