// SPDX-License-Identifier: GPL-2.0-only
// Never run. An array too large for registers makes RADV allocate its scratch ring.
#version 450

layout(binding = 0) buffer Data { uint words[]; };

void main()
{
	uint spilled[72];

	for (uint i = 0; i < words[0]; i++)
		spilled[words[i]] = i;
	words[0] = spilled[words[1]];
}
