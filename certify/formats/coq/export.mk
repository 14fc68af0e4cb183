# `make` has Coq check the theorem in Claim.v. `make assumptions` lists the axioms that it rests on.
# It needs Coq or Rocq with the Interval library. On Debian: apt-get install coq libcoq-interval

FLAGS = -q -w -ambiguous-paths,-inexact-float,-abstract-large-number -Q Certify Certify
SOURCES = $(wildcard Certify/*.v) Hints.v Claim.v

# Rocq, as Coq is called from version 9, has one program for both jobs.
ROCQ := $(shell command -v rocq)
COMPILE = $(if $(ROCQ),rocq compile,coqc)
DEPEND = $(if $(ROCQ),rocq dep,coqdep)

.PHONY: all assumptions clean
.DELETE_ON_ERROR:

all: Claim.vo
	@echo "Coq accepts the theorem in Claim.v."

assumptions: Claim.vo
	@echo "Require Claim. Print Assumptions Claim.claim." > Assumptions.v
	@$(COMPILE) $(FLAGS) Assumptions.v

%.vo: %.v
	$(COMPILE) $(FLAGS) $<

.depend: $(SOURCES)
	@command -v $(firstword $(DEPEND)) > /dev/null || { echo "Coq is not installed: see the top of the Makefile." >&2; exit 1; }
	@$(DEPEND) -Q Certify Certify $(SOURCES) > $@

clean:
	rm -f .depend Assumptions.v $(foreach d,. Certify,$(d)/*.vo $(d)/*.vo[ks] $(d)/*.glob $(d)/.*.aux $(d)/.*.cache)

ifneq ($(MAKECMDGOALS),clean)
include .depend
endif
