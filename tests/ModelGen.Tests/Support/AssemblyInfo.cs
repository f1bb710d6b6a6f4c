// Several tests count allocations or use all the cores.
[assembly: CollectionBehavior(DisableTestParallelization = true)]
