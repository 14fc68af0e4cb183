# `make` has Coq check the theorem in Claim.v. `make assumptions` lists the axioms that it rests on.
# It needs Coq with the Interval library. On Debian: apt-get install coq libcoq-interval

FLAGS = -q -w -ambiguous-paths,-inexact-float,-abstract-large-number -Q Certify Certify
SOURCES = $(wildcard Certify/*.v) Hints.v Claim.v

.PHONY: all assumptions clean
.DELETE_ON_ERROR:

all: Claim.vo
	@echo "Coq accepts the theorem in Claim.v."

assumptions: Claim.vo
	@echo "Require Claim. Print Assumptions Claim.claim." > Assumptions.v
	@coqc $(FLAGS) Assumptions.v

%.vo: %.v
	coqc $(FLAGS) $<

.depend: $(SOURCES)
	@command -v coqdep > /dev/null || { echo "Coq is not installed: see the top of the Makefile." >&2; exit 1; }
	@coqdep -Q Certify Certify $(SOURCES) > $@

clean:
	rm -f .depend Assumptions.v $(foreach d,. Certify,$(d)/*.vo $(d)/*.vo[ks] $(d)/*.glob $(d)/.*.aux $(d)/.*.cache)

ifneq ($(MAKECMDGOALS),clean)
include .depend
endif
