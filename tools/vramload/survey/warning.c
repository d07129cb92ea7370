// SPDX-License-Identifier: GPL-2.0-only
/* Tells the user what the survey will do to the machine, before it submits anything. */
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "results.h"

#define GRACE_SECONDS 10

static void describe(const struct survey *survey, const struct device *device)
{
	const struct machine *machine = &survey->machine;

	fprintf(stderr,
		"The survey will fill the VRAM of this card for up to five minutes:\n"
		"  %s, %s, at %s\n",
		machine->card_name, size_format(machine->card.vram).text, device->gpu.address);
	if (machine->cards > 1)
		fprintf(stderr, "There are %d AMD GPUs; --device chooses another.\n",
			machine->cards);
	fprintf(stderr,
		"It will also take up to %s of RAM. The desktop may stutter meanwhile.\n"
		"vramload has been tested only on a simulated card, and a fault could reset the\n"
		"GPU and end your session. Save your work, and close any game.\n",
		size_format(survey->plan.system_memory).text);
	if (survey->switches)
		fprintf(stderr,
			"The kernel's VRAM policy will be turned off and on, and left %s.\n",
			policy_name(machine->policy));
	else if (machine->policy != POLICY_ABSENT)
		fputs("Only root can compare the policy off and on; use sudo for that.\n", stderr);
}

bool warn_user(const struct survey *survey, const struct device *device)
{
	char answer[16];

	describe(survey, device);
	if (!isatty(STDIN_FILENO) || !isatty(STDERR_FILENO)) {
		fprintf(stderr, "There is no terminal to ask on, so it starts in %d seconds.\n",
			GRACE_SECONDS);
		sleep(GRACE_SECONDS);
		return true;
	}
	fputs("Start? [y/N] ", stderr);
	if (!fgets(answer, sizeof(answer), stdin))
		return false;
	answer[strcspn(answer, " \r\n")] = '\0';
	return !strcasecmp(answer, "y") || !strcasecmp(answer, "yes");
}
