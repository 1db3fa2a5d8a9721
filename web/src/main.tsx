import { render } from "preact";

render(<h1>Farhelm</h1>, document.body);
