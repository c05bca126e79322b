// These share one network, which takes seconds to start. The last one crowds it.

import "./pages/figures.js";
import "./pages/input.js";
import "./pages/trouble.js";
import "./pages/meant.js";
import "./pages/packets.js";
import "./pages/crowd.js";
