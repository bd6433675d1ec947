# `make tutorial` brings the listings and outputs in docs/tutorial.md up to date.
.PHONY: tutorial
tutorial: $(BUILD)/protocheck
	@tests/tutorial.sh $< > $(BUILD)/tutorial.md
	@cp $(BUILD)/tutorial.md docs/tutorial.md

# The checks of the bundled systems that are too slow for `make test`. `make system-NAME` runs
# those of one protocol.
SYSTEMS := msi mesi hrf gpu-vi gpu-coherent incoherent
.PHONY: systems-acceptance
systems-acceptance: $(SYSTEMS:%=system-%)

system-%: $(BUILD)/protocheck FORCE
	$(if $(filter msi,$*),$< msi --caches 3 --quiet)
	$< $* --caches 2 --quiet
	$< $* --caches 2 --property livelock --quiet
	$< $* --caches 2 --addrs 1 --threads-per-cache 2 --quiet
	$< litmus $* --quiet
