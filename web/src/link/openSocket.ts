/** To the tower that served the page. */
export function openSocket(route: "operator" | "operator/video"): WebSocket {
  const scheme = location.protocol === "https:" ? "wss" : "ws";
  return new WebSocket(`${scheme}://${location.host}/ws/v1/${route}`);
}
