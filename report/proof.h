/* What a certificate proves, or why it proves nothing. */
#pragma once

#include "report/style.h"
#include "verify/proof/proof.h"

void print_proof(const Proof *proof, OutputStyle style);
