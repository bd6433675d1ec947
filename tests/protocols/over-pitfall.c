// A user's file over a pitfall. It deadlocks. Stored files hold this text: do not edit it.
#include "rcc-o-stalled-recall.c"
