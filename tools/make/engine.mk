# Kills, resumes and shares full-sized searches. It takes a few minutes and needs Open MPI.
.PHONY: accept-engine
accept-engine: $(BUILD)/protocheck
	tests/engine_acceptance.sh $(BUILD)/protocheck
