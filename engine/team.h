/* Threads that run one task together. The calling thread is member 0. */
#pragma once

#include <stdint.h>

typedef struct Team Team;
typedef void TeamTask(void *context, uint32_t member);

/* The team is smaller than `size` if the system refuses more threads. */
Team *team_start(uint32_t size);
uint32_t team_size(const Team *team);
/* Returns once every member has run the task. */
void team_run(Team *team, TeamTask *task, void *context);
void team_end(Team *team);
