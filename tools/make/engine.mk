# The main job, killed and resumed TRIALS times, and shared among the ranks of Open MPI.
.PHONY: accept-engine accept-resume accept-mpi
accept-engine: accept-resume accept-mpi

accept-resume: $(BUILD)/protocheck
	@tests/resume_acceptance.sh $< $(or $(TRIALS),10)

accept-mpi: $(BUILD)/protocheck
	@tests/mpi_acceptance.sh $<
