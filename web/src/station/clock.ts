/** The page's own clock, which never steps. */
export const nowS = () => performance.now() / 1000;
