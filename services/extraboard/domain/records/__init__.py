"""The record of absences: what stands and which days are known follow from the deliveries alone."""
