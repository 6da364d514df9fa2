using System.CommandLine;

return new RootCommand("Finds where a sound is in 3D, from microphones scattered around a room.").Parse(args).Invoke();
