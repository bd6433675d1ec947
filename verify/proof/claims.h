/* What a proof claims, and what it leaves open. */
#pragma once

#include "verify/proof/proof.h"

/* Adds deadlock to the job's properties; and for one size livelock, since the distances prove both
   in any case. */
void add_draining(Job *job);
/* Records that the certificate no longer proves the property. The first reason stays. */
void void_claim(Proof *proof, const char *property, const char *reason);
/* For a proof of any size that had to do without it. It must not be among the job's properties. */
void skip_livelock(Proof *proof, const char *reason);
/* For a proof whose sets have all been made, confirmed or voided: gives each property its verdict,
   and the proof its own, and lists what is not proved. */
void list_claims(Proof *proof);
