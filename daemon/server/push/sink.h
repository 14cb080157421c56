/* Connects the core's events to the functions of this folder that push them. */
#ifndef SERVER_PUSH_SINK_H
#define SERVER_PUSH_SINK_H

#include "server/model/state.h"

/* Call it whenever a subscription has changed. It lists the subscribers anew, and asks the core only for the
 * events that they want. */
void push_update_subscribers(struct service *service);

#endif
