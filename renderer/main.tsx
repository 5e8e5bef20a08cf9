import "./styles/tokens.css";
import "./styles/base.css";
import { createRoot } from "react-dom/client";
import { App } from "./App";
import { connect } from "./connect";

connect();
const root = document.getElementById("root");
if (root) createRoot(root).render(<App />);
