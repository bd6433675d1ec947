# `make tutorial` brings the listings and outputs in docs/tutorial.md up to date.
.PHONY: tutorial
tutorial: $(BUILD)/protocheck
	@tests/tutorial.sh $< > $(BUILD)/tutorial.md
	@cp $(BUILD)/tutorial.md docs/tutorial.md

# The checks behind docs/protocols.md that are too slow for `make test`.
SYSTEMS = msi mesi hrf gpu-vi gpu-coherent incoherent
.PHONY: systems-acceptance
systems-acceptance: $(BUILD)/protocheck
	$< msi --caches 3 --quiet
	set -e; for protocol in $(SYSTEMS); do \
	  $< $$protocol --quiet; \
	  $< $$protocol --property livelock --quiet; \
	  $< $$protocol --addrs 1 --threads-per-cache 2 --quiet; \
	  $< litmus $$protocol --quiet; \
	done
