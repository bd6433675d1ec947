/* Remembers the states in which runs showed a new feature (see features.h), so that later runs can
   start from the rarest. A fault that needs several unlikely things in a row is then reached in
   stages, and not only by one lucky run. */
#pragma once

#include "engine/hunt/random.h"
#include "engine/hunt/shrink.h"

enum { DEEPEST_LANDMARK = 2048 };

typedef struct Landmarks Landmarks;

Landmarks *new_landmarks(Stepper *stepper);
/* Each use starts with no landmark, and holds heap memory until it is closed. */
void open_landmarks(Landmarks *landmarks);
void close_landmarks(Landmarks *landmarks);
/* For a run from the initial state. */
void note_restart(Landmarks *landmarks);
/* Sets the stepper to a rare state, and the run to the way there. False if there is none yet. */
bool resume_at_landmark(Landmarks *landmarks, Random *random, Run *run);
/* After each step that the run gains. */
void observe(Landmarks *landmarks, const Run *run);
