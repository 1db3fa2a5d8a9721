export const KMH_PER_MPS = 3.6;
