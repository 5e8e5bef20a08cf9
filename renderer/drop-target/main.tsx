import "../styles/tokens.css";
import "../styles/base.css";
import { createRoot } from "react-dom/client";
import { connectTarget } from "./connect-target";
import { Target } from "./Target";

connectTarget();
const root = document.getElementById("root");
if (root) createRoot(root).render(<Target />);
