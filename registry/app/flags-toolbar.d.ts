// A tsconfig's patterns skip folders that start with a dot, and a type-aware
// linter then fails the build on the toolbar's route. This brings the route in.

import "./.well-known/vercel/flags/route";
