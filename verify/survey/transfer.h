/* Carries a failing run over to another size. */
#pragma once

#include "verify/survey/probe.h"

/* If the same steps fail in the same way at that size, once the caches, threads and addresses that
   they do not use are gone, this makes the fault one of that size. */
bool transfer_fault(const Job *job, Size size, Fault *fault);
